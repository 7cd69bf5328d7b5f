import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('missions', '0001_initial'),
        ('passes', '0001_initial'),
        ('stations', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Batch',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('start', models.DateTimeField()),
                ('end', models.DateTimeField()),
                ('state', models.CharField(choices=[('waiting', 'Waiting'), ('signed', 'Signed'), ('stored', 'Stored'), ('delivered', 'Delivered'), ('expired', 'Expired'), ('withdrawn', 'Withdrawn')], db_index=True, default='waiting', max_length=16)),
                ('withdrawing', models.BooleanField(default=False)),
                ('counter', models.PositiveBigIntegerField(null=True)),
                ('messages', models.JSONField(default=list)),
                ('created_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('author', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('satellite', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='batches', to='missions.satellite')),
                ('station', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='batches', to='stations.station')),
            ],
            options={
                'verbose_name_plural': 'batches',
            },
        ),
        migrations.CreateModel(
            name='Keyring',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('current', models.TextField(editable=False)),
                ('pending', models.TextField(blank=True, editable=False)),
                ('changed_at', models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ('batch_counter', models.PositiveBigIntegerField(default=0, editable=False)),
                ('satellite', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='keyring', to='missions.satellite')),
            ],
        ),
        migrations.CreateModel(
            name='Queue',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('held', models.BooleanField(default=False)),
                ('ended_contact', models.PositiveIntegerField(help_text='The contact that was ended early.', null=True)),
                ('last_instruction', models.PositiveBigIntegerField(default=0)),
                ('satellite', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='queue', to='missions.satellite')),
            ],
        ),
        migrations.CreateModel(
            name='ReportedPass',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('reported', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='report', to='passes.pass')),
            ],
        ),
        migrations.CreateModel(
            name='Rule',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=100)),
                ('enabled', models.BooleanField(default=True)),
                ('trigger', models.CharField(choices=[('telemetry', 'Telemetry'), ('error', 'Error'), ('alarm', 'Alarm')], max_length=16)),
                ('condition', models.TextField(blank=True)),
                ('action', models.CharField(choices=[('command', 'Queue a command or a diagnostic'), ('procedure', 'Run a procedure'), ('notify', 'Notify')], max_length=16)),
                ('target', models.CharField(blank=True, help_text='The command, diagnostic or procedure.', max_length=255)),
                ('arguments', models.JSONField(blank=True, default=dict)),
                ('cooldown_s', models.PositiveIntegerField(default=600)),
                ('max_age_s', models.PositiveIntegerField(blank=True, help_text='Older data is ignored. By default a day for errors, else ten minutes.', null=True)),
                ('fired_at', models.DateTimeField(null=True)),
                ('fired_for_s', models.FloatField(help_text='The onboard time of what it last fired on.', null=True)),
                ('author', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('satellite', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='rules', to='missions.satellite')),
            ],
        ),
        migrations.CreateModel(
            name='Command',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=255)),
                ('kind', models.CharField(choices=[('command', 'Command'), ('diagnostic', 'Diagnostic')], max_length=16)),
                ('arguments', models.JSONField(default=dict)),
                ('state', models.CharField(choices=[('preparing', 'Preparing'), ('awaiting_approval', 'Awaiting Approval'), ('ready', 'Ready'), ('sending', 'Sending'), ('sent', 'Sent'), ('answered', 'Answered'), ('completed', 'Completed'), ('failed', 'Failed'), ('cancelled', 'Cancelled'), ('expired', 'Expired'), ('unknown', 'Unknown'), ('lost', 'Lost')], max_length=20)),
                ('note', models.TextField(blank=True, help_text='Why it is in this state.')),
                ('result', models.JSONField(null=True)),
                ('position', models.BigIntegerField()),
                ('not_before', models.DateTimeField(null=True)),
                ('expires_at', models.DateTimeField(null=True)),
                ('execute_at', models.DateTimeField(help_text='By the onboard clock.', null=True)),
                ('on_failure', models.CharField(choices=[('discard', 'Discard it and go on'), ('retry', 'Move it to the front of the next pass'), ('stop', 'Stop the queue')], default='discard', max_length=16)),
                ('retries', models.PositiveSmallIntegerField(default=0)),
                ('deferred_in', models.PositiveIntegerField(default=0, help_text='It waits for a contact after this one.')),
                ('hazardous', models.BooleanField(default=False)),
                ('revision', models.PositiveIntegerField(default=1)),
                ('created_at', models.DateTimeField()),
                ('idempotency_key', models.CharField(max_length=255, null=True)),
                ('request_digest', models.CharField(blank=True, max_length=64)),
                ('instruction', models.PositiveBigIntegerField(null=True)),
                ('address', models.PositiveSmallIntegerField(null=True)),
                ('port', models.PositiveSmallIntegerField(null=True)),
                ('body', models.BinaryField(null=True)),
                ('attempts', models.PositiveIntegerField(default=0)),
                ('first_sent_at', models.DateTimeField(null=True)),
                ('last_sent_at', models.DateTimeField(null=True)),
                ('answered_at', models.DateTimeField(null=True)),
                ('awaiting', models.CharField(blank=True, choices=[('result', 'Result'), ('schedule', 'Schedule'), ('file', 'File'), ('verification', 'Verification')], max_length=16)),
                ('started_onboard', models.BigIntegerField(null=True)),
                ('approver', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('author', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('batch', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='commands', to='commands.batch')),
                ('editor', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('for_pass', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='commands', to='passes.pass')),
                ('retry_of', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='retried_as', to='commands.command')),
                ('satellite', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='commands', to='missions.satellite')),
                ('rule', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='commands', to='commands.rule')),
            ],
        ),
        migrations.CreateModel(
            name='Run',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=100)),
                ('text', models.TextField()),
                ('arguments', models.JSONField(default=dict)),
                ('state', models.CharField(choices=[('running', 'Running'), ('completed', 'Completed'), ('failed', 'Failed'), ('cancelled', 'Cancelled')], default='running', max_length=16)),
                ('step', models.PositiveIntegerField(default=1)),
                ('step_began_at', models.DateTimeField()),
                ('note', models.TextField(blank=True)),
                ('created_at', models.DateTimeField()),
                ('author', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('command', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='commands.command')),
                ('rule', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='runs', to='commands.rule')),
                ('satellite', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='runs', to='missions.satellite')),
            ],
        ),
        migrations.AddField(
            model_name='command',
            name='run',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='commands', to='commands.run'),
        ),
        migrations.CreateModel(
            name='Stage',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('state', models.CharField(choices=[('preparing', 'Preparing'), ('awaiting_approval', 'Awaiting Approval'), ('ready', 'Ready'), ('sending', 'Sending'), ('sent', 'Sent'), ('answered', 'Answered'), ('completed', 'Completed'), ('failed', 'Failed'), ('cancelled', 'Cancelled'), ('expired', 'Expired'), ('unknown', 'Unknown'), ('lost', 'Lost')], max_length=20)),
                ('time', models.DateTimeField()),
                ('station', models.CharField(blank=True, max_length=64)),
                ('author', models.CharField(blank=True, max_length=150)),
                ('note', models.TextField(blank=True)),
                ('command', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='stages', to='commands.command')),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='Transfer',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('direction', models.CharField(choices=[('up', 'Up'), ('down', 'Down')], max_length=4)),
                ('name', models.CharField(blank=True, max_length=255)),
                ('size', models.PositiveIntegerField(null=True)),
                ('digest', models.CharField(blank=True, max_length=64, verbose_name='SHA-256')),
                ('chunk_bytes', models.PositiveSmallIntegerField(default=0)),
                ('moved_bytes', models.PositiveIntegerField(default=0)),
                ('complete', models.BooleanField(default=False)),
                ('media_type', models.CharField(blank=True, help_text='Set for a picture that a browser can show.', max_length=32)),
                ('restarts', models.PositiveSmallIntegerField(default=0)),
                ('telemetry', models.JSONField(help_text='For a log: its records, variables, start and end.', null=True)),
                ('command', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='transfer', to='commands.command')),
            ],
        ),
        migrations.CreateModel(
            name='Content',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('data', models.BinaryField()),
                ('transfer', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='content', to='commands.transfer')),
            ],
        ),
        migrations.CreateModel(
            name='Chunk',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('index', models.PositiveIntegerField()),
                ('data', models.BinaryField()),
                ('transfer', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='chunks', to='commands.transfer')),
            ],
        ),
        migrations.CreateModel(
            name='ClockReading',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('time', models.DateTimeField()),
                ('offset_s', models.FloatField()),
                ('uncertainty_s', models.FloatField(null=True)),
                ('satellite', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='clock_readings', to='missions.satellite')),
            ],
            options={
                'indexes': [models.Index(fields=['satellite', '-time'], name='commands_cl_satelli_f9dbd1_idx')],
            },
        ),
        migrations.CreateModel(
            name='Procedure',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.SlugField(max_length=100)),
                ('text', models.TextField(help_text='Its parameters and steps, in YAML or JSON.')),
                ('at_every_contact', models.BooleanField(default=False)),
                ('last_contact', models.PositiveIntegerField(default=0)),
                ('author', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('satellite', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='procedures', to='missions.satellite')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('satellite', 'name'), name='one_procedure_per_name')],
            },
        ),
        migrations.AddIndex(
            model_name='run',
            index=models.Index(fields=['satellite', 'state'], name='commands_ru_satelli_d9a27e_idx'),
        ),
        migrations.AddIndex(
            model_name='command',
            index=models.Index(fields=['satellite', 'state', 'position'], name='commands_co_satelli_4e5c8f_idx'),
        ),
        migrations.AddIndex(
            model_name='command',
            index=models.Index(fields=['satellite', 'last_sent_at'], name='commands_co_satelli_f47e05_idx'),
        ),
        migrations.AddConstraint(
            model_name='command',
            constraint=models.UniqueConstraint(fields=('satellite', 'instruction'), name='instruction_never_reused'),
        ),
        migrations.AddConstraint(
            model_name='command',
            constraint=models.UniqueConstraint(fields=('satellite', 'author', 'idempotency_key'), name='one_command_per_key'),
        ),
        migrations.AddConstraint(
            model_name='chunk',
            constraint=models.UniqueConstraint(fields=('transfer', 'index'), name='one_chunk'),
        ),
    ]

import django.db.models.deletion
import django.utils.timezone
import missions.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Recipient',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('address', models.CharField(help_text='An email address or a URL.', max_length=500, validators=[missions.models.validate_address])),
                ('rules', models.BooleanField(default=True, help_text='Rules that notify, and queues that stop.')),
                ('alarms', models.BooleanField(default=True)),
                ('stations', models.BooleanField(default=True, help_text='Stations that fail and recover.')),
            ],
        ),
        migrations.CreateModel(
            name='Revision',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('mark', models.CharField(max_length=32)),
            ],
        ),
        migrations.CreateModel(
            name='Satellite',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('slug', models.SlugField(help_text="Its name in addresses and in stations' files.", unique=True)),
                ('name', models.CharField(max_length=200)),
                ('norad_id', models.PositiveIntegerField(blank=True, null=True, verbose_name='NORAD id')),
                ('private', models.BooleanField(default=False, help_text='Hidden from all but its crew.')),
                ('emulated', models.BooleanField(default=False, help_text='Its pages say that it is not real.')),
                ('takes_amateur_frames', models.BooleanField(default=True, help_text='By SiDS and as recordings, unless private.')),
                ('launched_at', models.DateTimeField(blank=True, null=True)),
            ],
            options={
                'ordering': ['slug'],
            },
        ),
        migrations.CreateModel(
            name='AuditEntry',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('time', models.DateTimeField()),
                ('user', models.CharField(max_length=150)),
                ('satellite', models.CharField(blank=True, max_length=50)),
                ('action', models.CharField(max_length=50)),
                ('target', models.CharField(blank=True, max_length=300)),
                ('details', models.JSONField(default=dict)),
            ],
            options={
                'verbose_name_plural': 'audit trail',
                'indexes': [models.Index(fields=['satellite', '-id'], name='missions_au_satelli_fb9a70_idx')],
            },
        ),
        migrations.CreateModel(
            name='Notification',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('content', models.JSONField()),
                ('attempts', models.PositiveSmallIntegerField(default=0)),
                ('due_at', models.DateTimeField(db_index=True, help_text='Empty once delivered or given up.', null=True)),
                ('failure', models.TextField(blank=True)),
                ('recipient', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='missions.recipient')),
            ],
        ),
        migrations.AddField(
            model_name='recipient',
            name='satellite',
            field=models.ForeignKey(blank=True, help_text='Empty: every satellite.', null=True, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='missions.satellite'),
        ),
        migrations.CreateModel(
            name='ApiToken',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=100)),
                ('digest', models.CharField(editable=False, max_length=64, unique=True)),
                ('created_at', models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ('expires_at', models.DateTimeField(blank=True, null=True)),
                ('role', models.CharField(choices=[('guest', 'Guest'), ('operator', 'Operator'), ('administrator', 'Administrator')], default='administrator', help_text='The most that it may act as.', max_length=16)),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='api_tokens', to=settings.AUTH_USER_MODEL)),
                ('satellite', models.ForeignKey(blank=True, help_text="Empty: all of the user's.", null=True, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='missions.satellite')),
            ],
            options={
                'verbose_name': 'API token',
            },
        ),
        migrations.CreateModel(
            name='Membership',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('role', models.CharField(choices=[('guest', 'Guest'), ('operator', 'Operator'), ('administrator', 'Administrator')], max_length=16)),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='memberships', to=settings.AUTH_USER_MODEL)),
                ('satellite', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='memberships', to='missions.satellite')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('user', 'satellite'), name='one_role_per_satellite')],
            },
        ),
        migrations.CreateModel(
            name='Event',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('time', models.DateTimeField()),
                ('kind', models.CharField(choices=[('link', 'Link'), ('station', 'Station'), ('command', 'Command'), ('diagnostic', 'Diagnostic'), ('error', 'Error'), ('security', 'Security'), ('mission', 'Mission'), ('rule', 'Rule'), ('alarm', 'Alarm'), ('pass', 'Pass')], max_length=16)),
                ('severity', models.CharField(choices=[('info', 'Info'), ('warning', 'Warning'), ('critical', 'Critical')], default='info', max_length=16)),
                ('text', models.TextField()),
                ('station', models.CharField(blank=True, max_length=64)),
                ('public', models.BooleanField(default=False)),
                ('satellite', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.CASCADE, related_name='events', to='missions.satellite')),
            ],
            options={
                'indexes': [models.Index(fields=['satellite', '-time'], name='missions_ev_satelli_b5763e_idx'), models.Index(fields=['-time'], name='missions_ev_time_f964d9_idx')],
            },
        ),
        migrations.CreateModel(
            name='Definition',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('version', models.PositiveIntegerField()),
                ('text', models.TextField()),
                ('valid_from', models.DateTimeField(blank=True, help_text='Frames from before this keep the older version. Empty: all frames.', null=True)),
                ('valid_until', models.DateTimeField(blank=True, null=True)),
                ('created_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('author', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, to=settings.AUTH_USER_MODEL)),
                ('satellite', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='definitions', to='missions.satellite')),
            ],
            options={
                'ordering': ['-version'],
                'constraints': [models.UniqueConstraint(fields=('satellite', 'version'), name='definition_version')],
            },
        ),
    ]

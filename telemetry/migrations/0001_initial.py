import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('missions', '0001_initial'),
        ('stations', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Frame',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('time', models.DateTimeField(help_text='When it was received, by the first report of it.')),
                ('data', models.BinaryField()),
                ('digest', models.BigIntegerField()),
                ('uplink', models.BooleanField(default=False)),
                ('repaired', models.BooleanField(default=False, help_text='Every reception had bits guessed.')),
                ('packet', models.CharField(blank=True, help_text='Empty if it matched no layout.', max_length=200)),
                ('record_of', models.CharField(blank=True, help_text='For a record of a downloaded log, its layout.', max_length=200)),
                ('satellite', models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='frames', to='missions.satellite')),
            ],
        ),
        migrations.CreateModel(
            name='LoggedError',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=255)),
                ('time', models.DateTimeField()),
                ('occurrences', models.PositiveIntegerField(default=1, help_text='How many there were in that second.')),
                ('severity', models.CharField(max_length=16)),
                ('details', models.JSONField(help_text='Empty until fetched, or if the satellite kept none.', null=True)),
                ('details_asked', models.BooleanField(default=False)),
                ('frame', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='telemetry.frame')),
                ('satellite', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='logged_errors', to='missions.satellite')),
            ],
        ),
        migrations.CreateModel(
            name='Reception',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('receiver', models.CharField(max_length=200)),
                ('time', models.DateTimeField()),
                ('repaired', models.BooleanField(default=False)),
                ('frame', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='receptions', to='telemetry.frame')),
                ('station', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='receptions', to='stations.station')),
            ],
        ),
        migrations.CreateModel(
            name='RetrievalCursor',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('address', models.PositiveSmallIntegerField()),
                ('stream', models.IntegerField(help_text='0 for all variables, -1 for the error log.')),
                ('since', models.BigIntegerField(default=0)),
                ('caught_up_onboard', models.BigIntegerField(null=True)),
                ('caught_up_s', models.FloatField(null=True)),
                ('satellite', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='cursors', to='missions.satellite')),
            ],
        ),
        migrations.CreateModel(
            name='RetrievalRequest',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=255)),
                ('since', models.DateTimeField(blank=True, null=True)),
                ('state', models.CharField(choices=[('waiting', 'Waiting'), ('completed', 'Completed'), ('refused', 'Refused')], default='waiting', max_length=16)),
                ('created_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('ended_at', models.DateTimeField(null=True)),
                ('author', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, to=settings.AUTH_USER_MODEL)),
                ('satellite', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='retrievals', to='missions.satellite')),
            ],
        ),
        migrations.CreateModel(
            name='Series',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('variable', models.CharField(max_length=255)),
                ('latest_time_us', models.BigIntegerField(null=True)),
                ('latest_value', models.TextField(default='null', help_text='JSON, as text so that 64-bit integers stay exact.')),
                ('latest_number', models.FloatField(null=True)),
                ('latest_status', models.SmallIntegerField(choices=[(0, 'ok'), (1, 'warning'), (2, 'critical'), (3, 'invalid')], default=0)),
                ('satellite', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='series', to='missions.satellite')),
            ],
            options={
                'verbose_name_plural': 'series',
            },
        ),
        migrations.CreateModel(
            name='Sample',
            fields=[
                ('pk', models.CompositePrimaryKey('series', 'time_us', blank=True, editable=False, primary_key=True, serialize=False)),
                ('time_us', models.BigIntegerField()),
                ('number', models.FloatField(null=True)),
                ('raw', models.BigIntegerField(null=True)),
                ('status', models.SmallIntegerField(choices=[(0, 'ok'), (1, 'warning'), (2, 'critical'), (3, 'invalid')])),
                ('detail', models.TextField(null=True)),
                ('frame', models.ForeignKey(db_constraint=False, db_index=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='telemetry.frame')),
                ('series', models.ForeignKey(db_constraint=False, db_index=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='telemetry.series')),
            ],
        ),
        migrations.AddIndex(
            model_name='frame',
            index=models.Index(fields=['satellite', '-time'], name='telemetry_f_satelli_fff531_idx'),
        ),
        migrations.AddIndex(
            model_name='frame',
            index=models.Index(fields=['digest', 'time'], name='telemetry_f_digest_576da2_idx'),
        ),
        migrations.AddConstraint(
            model_name='loggederror',
            constraint=models.UniqueConstraint(fields=('satellite', 'time', 'name'), name='one_error_per_second'),
        ),
        migrations.AddConstraint(
            model_name='retrievalcursor',
            constraint=models.UniqueConstraint(fields=('satellite', 'address', 'stream'), name='one_cursor'),
        ),
        migrations.AddConstraint(
            model_name='series',
            constraint=models.UniqueConstraint(fields=('satellite', 'variable'), name='one_series_per_variable'),
        ),
    ]

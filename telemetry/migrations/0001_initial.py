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
            name='Forwarder',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('url', models.URLField(help_text='For SatNOGS DB, https://db.satnogs.org/api/telemetry/', max_length=500)),
                ('callsign', models.CharField(blank=True, help_text="By default, each station's own, or its name.", max_length=50)),
                ('enabled', models.BooleanField(default=False)),
                ('cursor', models.BigIntegerField(editable=False, help_text='The last reception that was dealt with.', null=True)),
                ('due_at', models.DateTimeField(editable=False, null=True)),
                ('failures', models.PositiveIntegerField(default=0, editable=False)),
                ('sent', models.PositiveBigIntegerField(default=0, editable=False)),
                ('refused', models.PositiveBigIntegerField(default=0, editable=False)),
                ('last_error', models.TextField(blank=True, editable=False)),
                ('satellite', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='forwarders', to='missions.satellite')),
            ],
        ),
        migrations.CreateModel(
            name='Frame',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('time', models.DateTimeField(help_text='When it was received, by the first report of it.')),
                ('data', models.BinaryField()),
                ('digest', models.BigIntegerField()),
                ('uplink', models.BooleanField(default=False)),
                ('repaired', models.BooleanField(default=False, help_text='Every reception had bits guessed.')),
                ('live', models.BooleanField(default=False, help_text='Its time is by the clock of one of our stations.')),
                ('struck', models.BooleanField(default=False, help_text='All who reported it are struck out.')),
                ('packet', models.CharField(blank=True, help_text='Empty if it matched no layout.', max_length=200)),
                ('record_of', models.CharField(blank=True, help_text='For what came without link headers, how it is to be read.', max_length=200)),
                ('satellite', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='frames', to='missions.satellite')),
            ],
        ),
        migrations.CreateModel(
            name='Job',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('reprocessing', 'Reprocessing'), ('import', 'Import'), ('decoding', 'Decoding')], max_length=16)),
                ('state', models.CharField(choices=[('waiting', 'Waiting'), ('running', 'Running'), ('completed', 'Completed'), ('failed', 'Failed'), ('cancelled', 'Cancelled')], db_index=True, default='waiting', max_length=16)),
                ('options', models.JSONField(default=dict)),
                ('progress', models.FloatField(default=0, help_text='From 0 to 1.')),
                ('cursor', models.BigIntegerField(default=0)),
                ('result', models.JSONField(default=dict)),
                ('error', models.TextField(blank=True)),
                ('attempt', models.PositiveIntegerField(default=0)),
                ('claimed_until', models.DateTimeField(null=True)),
                ('author', models.CharField(blank=True, max_length=150)),
                ('created_at', models.DateTimeField()),
                ('ended_at', models.DateTimeField(null=True)),
                ('satellite', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='jobs', to='missions.satellite')),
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
            name='Recording',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('audio', 'Audio'), ('iq', 'IQ'), ('waterfall', 'Waterfall'), ('picture', 'Picture'), ('log', 'Raw log')], max_length=16)),
                ('name', models.CharField(max_length=200)),
                ('start', models.DateTimeField()),
                ('end', models.DateTimeField()),
                ('size', models.PositiveBigIntegerField()),
                ('digest', models.CharField(blank=True, help_text='SHA-256, as its station gave it.', max_length=64)),
                ('complete', models.BooleanField(default=False)),
                ('created_at', models.DateTimeField()),
                ('satellite', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='recordings', to='missions.satellite')),
                ('station', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='recordings', to='stations.station')),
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
                ('generation', models.BigIntegerField(default=0)),
                ('count', models.PositiveBigIntegerField(default=0)),
                ('last_us', models.BigIntegerField(help_text='No sample has a later time.', null=True)),
                ('latest_time_us', models.BigIntegerField(null=True)),
                ('latest_utc_us', models.BigIntegerField(help_text="The same, less the onboard clock's error.", null=True)),
                ('latest_value', models.TextField(default='null', help_text='JSON, as text so that 64-bit integers stay exact.')),
                ('latest_number', models.FloatField(null=True)),
                ('latest_status', models.SmallIntegerField(choices=[(0, 'ok'), (1, 'warning'), (2, 'critical'), (3, 'invalid')], default=0)),
                ('grain', models.SmallIntegerField(help_text='Its finest rollups are 2 to this power microseconds wide.')),
                ('wanted_grain', models.SmallIntegerField()),
                ('crowd', models.PositiveIntegerField(default=0, help_text='Samples in the last of those rollups.')),
                ('satellite', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='series', to='missions.satellite')),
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
                ('correction_us', models.BigIntegerField(null=True)),
                ('number', models.FloatField(null=True)),
                ('raw', models.BigIntegerField(null=True)),
                ('status', models.SmallIntegerField(choices=[(0, 'ok'), (1, 'warning'), (2, 'critical'), (3, 'invalid')])),
                ('detail', models.TextField(null=True)),
                ('frame', models.ForeignKey(db_constraint=False, db_index=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='telemetry.frame')),
                ('series', models.ForeignKey(db_constraint=False, db_index=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='telemetry.series')),
            ],
        ),
        migrations.CreateModel(
            name='Rollup',
            fields=[
                ('pk', models.CompositePrimaryKey('series', 'grain', 'bucket', blank=True, editable=False, primary_key=True, serialize=False)),
                ('grain', models.SmallIntegerField()),
                ('bucket', models.BigIntegerField()),
                ('first_us', models.BigIntegerField()),
                ('last_us', models.BigIntegerField()),
                ('count', models.BigIntegerField()),
                ('total', models.FloatField()),
                ('low', models.FloatField()),
                ('high', models.FloatField()),
                ('series', models.ForeignKey(db_constraint=False, db_index=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='telemetry.series')),
            ],
        ),
        migrations.CreateModel(
            name='Source',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('station', 'Station'), ('amateur', 'Amateur'), ('import', 'Import'), ('other', 'Other')], max_length=16)),
                ('name', models.CharField(max_length=200)),
                ('latitude_deg', models.FloatField(blank=True, null=True)),
                ('longitude_deg', models.FloatField(blank=True, null=True)),
                ('frames', models.PositiveBigIntegerField(default=0)),
                ('last_at', models.DateTimeField(blank=True, null=True)),
                ('struck', models.BooleanField(default=False)),
                ('struck_start', models.DateTimeField(blank=True, null=True)),
                ('struck_end', models.DateTimeField(blank=True, null=True)),
                ('reason', models.TextField(blank=True)),
                ('satellite', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='sources', to='missions.satellite')),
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
                ('source', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='receptions', to='telemetry.source')),
            ],
        ),
        migrations.CreateModel(
            name='Vigil',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('variable', models.CharField(max_length=255)),
                ('level', models.CharField(default='ok', max_length=16)),
                ('warning_run', models.PositiveIntegerField(default=0)),
                ('critical_run', models.PositiveIntegerField(default=0)),
                ('shelved_until', models.DateTimeField(null=True)),
                ('shelved_by', models.CharField(blank=True, max_length=150)),
                ('comment', models.TextField(blank=True)),
                ('satellite', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='vigils', to='missions.satellite')),
            ],
        ),
        migrations.CreateModel(
            name='Alarm',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('variable', models.CharField(max_length=255)),
                ('kind', models.CharField(choices=[('limit', 'Limit'), ('stale', 'Stale')], max_length=16)),
                ('severity', models.CharField(choices=[('info', 'Info'), ('warning', 'Warning'), ('critical', 'Critical')], help_text='The worst that it reached.', max_length=16)),
                ('value', models.TextField(default='null', help_text='The first value of that severity, as JSON.')),
                ('start', models.DateTimeField()),
                ('end', models.DateTimeField(help_text='The last sample that was beyond the limit.')),
                ('active', models.BooleanField(help_text='It holds now, as far as is known.')),
                ('past', models.BooleanField(default=False, help_text='It was found in a backlog or an import.')),
                ('excursions', models.PositiveIntegerField(default=1)),
                ('created_at', models.DateTimeField()),
                ('acknowledged_at', models.DateTimeField(null=True)),
                ('acknowledged_by', models.CharField(blank=True, max_length=150)),
                ('comment', models.TextField(blank=True)),
                ('satellite', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='alarms', to='missions.satellite')),
            ],
            options={
                'indexes': [models.Index(fields=['satellite', 'variable', 'end'], name='telemetry_a_satelli_5a0b3a_idx'), models.Index(condition=models.Q(('active', True), ('acknowledged_at', None), _connector='OR'), fields=['satellite'], name='open_alarms')],
            },
        ),
        migrations.CreateModel(
            name='ClockSpan',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('generation', models.BigIntegerField(default=0)),
                ('start_s', models.FloatField()),
                ('offset_s', models.FloatField()),
                ('reset', models.BooleanField()),
                ('satellite', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='missions.satellite')),
            ],
            options={
                'indexes': [models.Index(fields=['satellite', 'generation', 'start_s'], name='telemetry_c_satelli_a20e96_idx')],
            },
        ),
        migrations.CreateModel(
            name='Dashboard',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=100)),
                ('charts', models.JSONField(default=list, help_text='For each chart, the full names of its variables.')),
                ('satellite', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='dashboards', to='missions.satellite')),
            ],
            options={
                'ordering': ['name'],
                'constraints': [models.UniqueConstraint(fields=('satellite', 'name'), name='one_dashboard_per_name')],
            },
        ),
        migrations.AddIndex(
            model_name='frame',
            index=models.Index(fields=['satellite', '-time'], name='telemetry_f_satelli_fff531_idx'),
        ),
        migrations.AddIndex(
            model_name='frame',
            index=models.Index(fields=['digest', 'time'], name='telemetry_f_digest_576da2_idx'),
        ),
        migrations.AddIndex(
            model_name='frame',
            index=models.Index(condition=models.Q(('packet', ''), ('uplink', False)), fields=['satellite', '-time'], name='unmatched_frames'),
        ),
        migrations.AddConstraint(
            model_name='loggederror',
            constraint=models.UniqueConstraint(fields=('satellite', 'time', 'name'), name='one_error_per_second'),
        ),
        migrations.AddIndex(
            model_name='recording',
            index=models.Index(fields=['satellite', 'start'], name='telemetry_r_satelli_4f0859_idx'),
        ),
        migrations.AddIndex(
            model_name='recording',
            index=models.Index(fields=['station', 'digest'], name='telemetry_r_station_847efb_idx'),
        ),
        migrations.AddConstraint(
            model_name='retrievalcursor',
            constraint=models.UniqueConstraint(fields=('satellite', 'address', 'stream'), name='one_cursor'),
        ),
        migrations.AddConstraint(
            model_name='series',
            constraint=models.UniqueConstraint(fields=('satellite', 'generation', 'variable'), name='one_series_per_variable'),
        ),
        migrations.AddConstraint(
            model_name='source',
            constraint=models.UniqueConstraint(fields=('satellite', 'kind', 'name'), name='one_source_per_name'),
        ),
        migrations.AddConstraint(
            model_name='vigil',
            constraint=models.UniqueConstraint(fields=('satellite', 'variable'), name='one_vigil_per_variable'),
        ),
    ]

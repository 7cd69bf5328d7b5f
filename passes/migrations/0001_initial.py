import django.core.validators
import django.db.models.deletion
import django.utils.timezone
import missions.validators
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('missions', '0001_initial'),
        ('stations', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Feed',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.CharField(max_length=600, unique=True)),
                ('closed_until', models.DateTimeField()),
                ('failures', models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name='Schedule',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('basis', models.CharField(max_length=64)),
                ('made_at', models.DateTimeField()),
                ('gap', models.FloatField(default=0, help_text='How far it may be from the optimum, as a fraction.')),
                ('shortfall_bytes', models.JSONField(default=dict)),
                ('failure', models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name='ElementSource',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('service', models.CharField(choices=[('celestrak', 'CelesTrak'), ('spacetrack', 'Space-Track'), ('satnogs', 'SatNOGS DB'), ('url', 'A URL')], max_length=16)),
                ('url', models.CharField(blank=True, max_length=500, validators=[django.core.validators.URLValidator(['http', 'https'])], verbose_name='URL')),
                ('interval_h', models.FloatField(default=8, validators=[django.core.validators.MinValueValidator(2), django.core.validators.MaxValueValidator(720)], verbose_name='interval in hours')),
                ('checked_at', models.DateTimeField(editable=False, null=True)),
                ('failure', models.TextField(blank=True, editable=False)),
                ('satellite', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='element_source', to='missions.satellite')),
            ],
        ),
        migrations.CreateModel(
            name='Forecast',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('basis', models.CharField(max_length=64)),
                ('state', models.CharField(choices=[('current', 'Current'), ('stale', 'Stale'), ('decayed', 'Decayed')], default='current', max_length=16)),
                ('satellite', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='forecast', to='missions.satellite')),
            ],
        ),
        migrations.CreateModel(
            name='Policy',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('strategy', models.CharField(choices=[('longest', 'Longest contact'), ('quality', 'Best quality'), ('regular', 'Contacts at a regular interval'), ('sunlit', 'Sunlit only'), ('volume', 'A volume of data')], default='longest', max_length=16)),
                ('priority', models.FloatField(default=1, help_text="Multiplies what its contacts are worth beside other satellites'.", validators=[django.core.validators.MinValueValidator(0.001), django.core.validators.MaxValueValidator(1000)])),
                ('interval_s', models.FloatField(blank=True, help_text='For contacts at a regular interval.', null=True, validators=[django.core.validators.MinValueValidator(60), django.core.validators.MaxValueValidator(2592000)], verbose_name='interval in seconds')),
                ('volume_bytes', models.PositiveBigIntegerField(blank=True, help_text='For a volume of data.', null=True, validators=[django.core.validators.MaxValueValidator(1000000000000000)])),
                ('since', models.DateTimeField(default=django.utils.timezone.now, help_text='Intervals and volume count from here.')),
                ('listen_when_idle', models.BooleanField(default=True, help_text='For longest contact and best quality: stations with nothing else to do work it too.')),
                ('satellite', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='policy', to='missions.satellite')),
            ],
            options={
                'verbose_name_plural': 'policies',
            },
        ),
        migrations.CreateModel(
            name='Elements',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('epoch', models.DateTimeField()),
                ('omm', models.JSONField()),
                ('source', models.CharField(blank=True, max_length=200)),
                ('created_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('satellite', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='elements', to='missions.satellite')),
            ],
            options={
                'verbose_name': 'element set',
                'ordering': ['-epoch', '-pk'],
                'indexes': [models.Index(fields=['satellite', '-epoch'], name='passes_elem_satelli_f9aab7_idx')],
            },
        ),
        migrations.CreateModel(
            name='Pass',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('aos', models.DateTimeField(verbose_name='AOS')),
                ('tca', models.DateTimeField(verbose_name='TCA')),
                ('los', models.DateTimeField(verbose_name='LOS')),
                ('max_elevation_deg', models.FloatField()),
                ('aos_azimuth_deg', models.FloatField()),
                ('los_azimuth_deg', models.FloatField()),
                ('details', models.JSONField(default=dict, help_text='Empty for a pass that came from a listing.')),
                ('booked', models.BooleanField(default=True)),
                ('parts', models.JSONField(default=list, help_text='Pairs of seconds after AOS; null is LOS. Empty: all of it.')),
                ('by_hand', models.CharField(blank=True, choices=[('booked', 'Booked'), ('skipped', 'Skipped')], max_length=16)),
                ('reason', models.CharField(blank=True, help_text='Why it is left out, or what a booking by hand clashes with.', max_length=32)),
                ('blocked_by', models.JSONField(default=list)),
                ('bytes_per_s', models.FloatField(help_text='Expected. Empty until the scheduler has seen the pass.', null=True)),
                ('satellite', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='passes', to='missions.satellite')),
                ('station', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='passes', to='stations.station')),
            ],
            options={
                'verbose_name_plural': 'passes',
                'ordering': ['aos', 'pk'],
                'indexes': [models.Index(fields=['los'], name='passes_pass_los_ad43fc_idx'), models.Index(fields=['satellite', 'aos'], name='passes_pass_satelli_f9102f_idx')],
            },
        ),
        migrations.CreateModel(
            name='Radio',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(help_text="The transmitter's name in the definition.", max_length=100)),
                ('transmitter', models.JSONField(blank=True, null=True, validators=[missions.validators.validate_transmitter])),
                ('receiver', models.JSONField(blank=True, null=True, validators=[missions.validators.validate_receiver])),
                ('modem', models.JSONField(blank=True, help_text='By default, from the definition.', null=True, validators=[missions.validators.validate_modem])),
                ('satellite', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='radios', to='missions.satellite')),
            ],
            options={
                'ordering': ['name'],
                'constraints': [models.UniqueConstraint(fields=('satellite', 'name'), name='one_radio_per_name')],
            },
        ),
    ]

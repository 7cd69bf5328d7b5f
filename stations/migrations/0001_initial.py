import django.core.validators
import django.db.models.deletion
import django.utils.timezone
import missions.validators
import stations.models.station
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('missions', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='ServiceLease',
            fields=[
                ('name', models.CharField(max_length=32, primary_key=True, serialize=False)),
                ('holder', models.CharField(max_length=64)),
                ('expires_at', models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name='Station',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('slug', models.SlugField(unique=True)),
                ('name', models.CharField(max_length=200)),
                ('callsign', models.CharField(blank=True, help_text='Without one it only receives.', max_length=9, validators=[stations.models.station.validate_callsign])),
                ('latitude_deg', models.FloatField(validators=[django.core.validators.MinValueValidator(-90), django.core.validators.MaxValueValidator(90)])),
                ('longitude_deg', models.FloatField(validators=[django.core.validators.MinValueValidator(-180), django.core.validators.MaxValueValidator(180)])),
                ('altitude_m', models.FloatField(default=0, validators=[django.core.validators.MinValueValidator(-500), django.core.validators.MaxValueValidator(10000)])),
                ('min_elevation_deg', models.FloatField(default=0, validators=[django.core.validators.MinValueValidator(-10), django.core.validators.MaxValueValidator(90)])),
                ('horizon', models.JSONField(blank=True, default=list, help_text='Pairs of azimuth and elevation, in degrees.')),
                ('turnaround_s', models.FloatField(default=60, help_text='What the rotator needs between two contacts.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(3600)])),
                ('profile', models.CharField(choices=[('telemetry', 'Telemetry'), ('trusted', 'Trusted'), ('main', 'Main')], default='telemetry', max_length=16)),
                ('network', models.CharField(blank=True, help_text='From outside this address and mask, the station has the telemetry profile only.', max_length=64, validators=[stations.models.station.validate_network])),
                ('camera_url', models.URLField(blank=True, help_text='A page that shows the antenna.', max_length=500, verbose_name='camera')),
                ('enabled', models.BooleanField(default=True)),
                ('password_digest', models.CharField(blank=True, editable=False, max_length=64)),
                ('restarts', models.PositiveIntegerField(default=0, editable=False)),
                ('last_seen_at', models.DateTimeField(editable=False, null=True)),
                ('online_until', models.DateTimeField(editable=False, null=True)),
                ('status', models.JSONField(default=dict, editable=False)),
            ],
            options={
                'ordering': ['slug'],
            },
        ),
        migrations.CreateModel(
            name='RejectedReport',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('time', models.DateTimeField()),
                ('cause', models.TextField()),
                ('content', models.BinaryField()),
                ('station', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='rejected_reports', to='stations.station')),
            ],
        ),
        migrations.CreateModel(
            name='Maintenance',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('start', models.DateTimeField()),
                ('end', models.DateTimeField()),
                ('reason', models.CharField(blank=True, max_length=200)),
                ('station', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='maintenance', to='stations.station')),
            ],
            options={
                'verbose_name': 'maintenance window',
                'ordering': ['start', 'pk'],
            },
        ),
        migrations.CreateModel(
            name='Link',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('state', models.CharField(choices=[('far', 'Far'), ('visible', 'Visible'), ('connected', 'Connected')], default='far', max_length=16)),
                ('grant', models.PositiveBigIntegerField(default=0)),
                ('safe_mode', models.BooleanField(default=False)),
                ('contact', models.PositiveIntegerField(default=0, help_text='Counts the spells in reach of any station.')),
                ('contact_ends_at', models.DateTimeField(null=True)),
                ('updated_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('satellite', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='link', to='missions.satellite')),
                ('station', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='stations.station')),
            ],
        ),
        migrations.CreateModel(
            name='Equipment',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=100)),
                ('lowest_hz', models.BigIntegerField(validators=[django.core.validators.MinValueValidator(100000, 'The unit is the hertz.'), django.core.validators.MaxValueValidator(1000000000000)])),
                ('highest_hz', models.BigIntegerField(validators=[django.core.validators.MinValueValidator(100000, 'The unit is the hertz.'), django.core.validators.MaxValueValidator(1000000000000)])),
                ('receiver', models.JSONField(blank=True, help_text='As in a link budget file.', null=True, validators=[missions.validators.validate_receiver])),
                ('transmitter', models.JSONField(blank=True, help_text='As in a link budget file.', null=True, validators=[missions.validators.validate_transmitter])),
                ('station', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='equipment', to='stations.station')),
            ],
            options={
                'verbose_name_plural': 'equipment',
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='SpoolPosition',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('spool', models.CharField(max_length=64)),
                ('committed', models.PositiveBigIntegerField(default=0)),
                ('station', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='stations.station')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('station', 'spool'), name='one_position_per_spool')],
            },
        ),
        migrations.CreateModel(
            name='Trouble',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.CharField(max_length=100)),
                ('text', models.TextField()),
                ('since', models.DateTimeField()),
                ('told', models.BooleanField(default=False)),
                ('station', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='troubles', to='stations.station')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('station', 'key'), name='one_trouble_per_key')],
            },
        ),
    ]

import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('missions', '0001_initial'),
        ('stations', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Forecast',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('basis', models.CharField(max_length=64)),
                ('satellite', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='forecast', to='missions.satellite')),
            ],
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
                ('booked', models.BooleanField(default=True)),
                ('satellite', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='passes', to='missions.satellite')),
                ('station', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='passes', to='stations.station')),
            ],
            options={
                'verbose_name_plural': 'passes',
                'ordering': ['aos', 'pk'],
                'indexes': [models.Index(fields=['los'], name='passes_pass_los_ad43fc_idx'), models.Index(fields=['satellite', 'aos'], name='passes_pass_satelli_f9102f_idx')],
            },
        ),
    ]

"""What a station can hear and reach."""

"""Routes of stations and their equipment."""

"""Pass finding. Read `ephemeris`, `visibility`, `horizon` and `search`, in that order."""

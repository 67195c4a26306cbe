"""The protection plan: what to stop in an outage, and how to bring it back."""

"""What a UPS went through: outages, alarms, lost links and energy, remembered across restarts."""

"""What a vehicle knows. It owns its flight, its alarms and its batteries."""

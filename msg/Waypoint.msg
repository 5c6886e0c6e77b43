string place      # one of the model's; empty for the point below
float64 latitude  # in degrees
float64 longitude

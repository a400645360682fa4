"""The PX4 back end, on MAVSDK."""

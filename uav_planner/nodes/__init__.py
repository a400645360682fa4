"""Thin rclpy shells around the objects that the in-memory simulator also drives."""

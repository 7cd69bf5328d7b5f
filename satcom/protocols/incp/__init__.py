"""INCP, the control protocol between the Core and a satellite's subsystems. See docs/incp.md."""

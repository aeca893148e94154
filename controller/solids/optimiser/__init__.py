"""The top layer of control. It estimates and plans, and only advises base control."""

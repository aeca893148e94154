"""The operator interface: it reads snapshots and sends commands."""

"""Who may do what: accounts, sessions, and the one gate in front of every route."""

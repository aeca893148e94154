"""Links to the outside: field protocols, history stores and the simulated field servers."""

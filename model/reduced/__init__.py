"""The controller's own model of a solids lift: coarse, quasi-steady and quick.

Pressure and flow balance at every instant. Only the solids and the air take time to travel. Its
closures are simpler than the full model's, and parameters in the state make up the difference.
"""

"""The referee: clocks, units and a repairer, with no formula and no import from models."""

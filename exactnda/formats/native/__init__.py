"""The native machine file, in TOML or JSON."""

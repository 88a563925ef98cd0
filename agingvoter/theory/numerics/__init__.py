"""The machinery behind the theory: time stepping, series and quadrature."""

"""The paper's equations in python-mip, and the process in which they are solved."""

"""What is not known yet: prices beyond the published ones, and the load of appliances that still sleep."""

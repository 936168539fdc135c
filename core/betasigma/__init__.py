"""The beta-sigma procedure for spectra and light curves."""

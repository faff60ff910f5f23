"""Documents in, from records and markup; tables and VRT out."""

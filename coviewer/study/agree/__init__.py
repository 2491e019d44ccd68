"""`coviewer agree` over a study: `records` measures each record, and `pooling` joins them."""

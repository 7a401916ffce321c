"""`warehouse rehearse`: a site's orders on the nodes' own logic, and what came of them."""

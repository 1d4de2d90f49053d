"""Golden models. Nothing here imports Amaranth or the gateware."""

"""The compiled parts of `ruin_and_recreate`, which packs customers into capacitated facilities."""

"""The page that `--plot` writes over a range, as the dashboard saves it. This imports Dash."""

from dab_app.cli.saved_page.of_comparison import comparison_page
from dab_app.cli.saved_page.of_sweep import sweep_page

__all__ = ["comparison_page", "sweep_page"]

"""Save page: a view as one HTML file that needs no server and no network.

`document` writes the file, in which `start.js` takes the place of the server. `of_study` gives
that of a dashboard page. Those of the command are in `dab_app.cli.saved_page`.
"""

from dab_app.ui.saved_page.document import SavedView, Setting, saved_page
from dab_app.ui.saved_page.of_study import page_download

__all__ = ["SavedView", "Setting", "page_download", "saved_page"]

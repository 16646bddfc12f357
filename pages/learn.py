"""Short interactive lessons."""

from corrcore.ui.tools.learn_page import learn_page

learn_page()

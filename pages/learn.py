"""Short interactive lessons."""

from corrcore.ui.learn_page import learn_page

learn_page()

"""A fleet whose links, clocks and computers fail, while its operators do whatever comes to mind."""

"""Facts about a block that several passes need. Nothing here changes a program."""

"""Reading files as people save them. Nothing here knows of trees."""

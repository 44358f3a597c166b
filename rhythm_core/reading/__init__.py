"""From a file as people save it to a Dataset. What cannot be known is asked, never guessed."""

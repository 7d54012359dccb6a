"""GNU Radio blocks that let a LAURA service choose each frame's mode and powers. See docs/gnuradio.md."""

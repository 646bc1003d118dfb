"""Where the self-contained application starts."""

import sys

from fifstudio.cli import main
from fifstudio.io.writers import insertion_process

# The window starts the program again in this way, to draw pictures. See `scene.render_process`.
if sys.argv[1:] == ["--render-process"]:
    from fifstudio.scene.render_process import serve

    serve()
elif sys.argv[1:2] == [insertion_process.BUNDLE_FLAG]:
    insertion_process.serve()
else:
    sys.exit(main())

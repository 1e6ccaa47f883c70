"""What Quiver starts: `main.py serve` runs a script's stages, and `main.py describe` lists what is installed."""

import sys

if __name__ == "__main__":
    if sys.hexversion < 0x030A0000:
        sys.exit("Quiver needs Python 3.10 or later, and this is " + sys.version.split()[0] + ".")
    # Quiver's own folder may be read-only, and is part of each key.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    sys.path.insert(0, __file__.rpartition("/")[0])
    if sys.argv[1] == "describe":
        from quiver_runner.installed import main
    else:
        from quiver_runner.serve import main
    sys.path[:] = [folder for folder in sys.path if folder != __file__.rpartition("/")[0]]
    sys.dont_write_bytecode = before
    main()

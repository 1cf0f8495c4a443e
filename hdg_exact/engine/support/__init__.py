"""What every part of the engine is built with."""

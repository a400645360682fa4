"""Writers of plans for ground stations and maps."""

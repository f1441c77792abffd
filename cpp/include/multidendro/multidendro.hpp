// Variable-group hierarchical clustering (Fernández and Gómez, 2008). Include this header alone.
#pragma once

// windows.h defines these as macros.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max

#include "cluster.hpp"
#include "errors.hpp"
#include "options.hpp"
#include "tree.hpp"
#include "version.hpp"

#pragma pop_macro("max")
#pragma pop_macro("min")

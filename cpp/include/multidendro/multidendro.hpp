// Variable-group hierarchical clustering (Fernández and Gómez, 2008). Include this header alone.
#pragma once

#include "cluster.hpp"
#include "errors.hpp"
#include "options.hpp"
#include "tree.hpp"
#include "version.hpp"

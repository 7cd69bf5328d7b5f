// What every page of a satellite has: the socket, and the parts that it keeps current.

import "./live.js";
import "./parts.js";

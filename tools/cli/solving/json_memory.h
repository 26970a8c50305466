/* A large JSON problem is millions of small allocations that all live until the command ends. Taking them from large
 * blocks, and never freeing one, saves much of the time to read it. */
#pragma once

/* Call it before any JSON value exists. From then on only this thread may use jansson, and the strings that jansson
 * returns must not be passed to free. */
void allocate_json_in_blocks(void);

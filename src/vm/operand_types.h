// Included by operands.h once for each WIDTH.
#define INT(name) int32_t name;
#define RARE INT
#define CELL(name) Cell name;
#define LINK(name) const uint8_t *name;
PRIMITIVES(PACKED, )
#undef INT
#undef RARE
#define INT(name) ptrdiff_t name;
#define RARE(name)
PRIMITIVES(HELD, )
#undef INT
#undef CELL
#undef LINK

#define INT(name) packed->name,
#define CELL INT
#define LINK INT
PRIMITIVES(UNPACK, )
#undef INT
#undef RARE
#undef CELL
#undef LINK

# Builds the control unit for a POSIX system. In firmware, replace posix_udp.c and keep the rest.
CFLAGS = -O2 -std=c99 -Wall -Wextra -pedantic

PORTABLE = unit.c driving.c power.c trdp.c can_frames.c
HEADERS = $(PORTABLE:.c=.h) hydrail_interface.h hydrail_journey.h

unit: posix_udp.c $(PORTABLE) $(HEADERS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ posix_udp.c $(PORTABLE) -lm

hydrail_journey.h:
	@echo "$@ is missing. Write it with: hydrail hil files SCENARIO --out ." >&2; exit 1

clean:
	rm -f unit

.PHONY: clean

"""The files that an outside engineer needs: the interface document, the DBC and a unit in C."""

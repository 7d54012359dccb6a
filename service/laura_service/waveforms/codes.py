"""The coded link of each mode of the measured tables."""

from laura_service.waveforms.links import CodedLink
from laura_service.waveforms.nr import NR_TABLE_1, NrLink
from laura_service.waveforms.wifi import WIFI_OFDM, WifiLink

NUM_MODES = {"nr-table-1": len(NR_TABLE_1), "wifi-ofdm": len(WIFI_OFDM)}


def coded_link(table: str, index: int) -> CodedLink:
    """The link of a mode, by the standard's own index. Raises `ModuleNotFoundError` without Sionna."""
    if table not in NUM_MODES:
        raise ValueError(f"There is no coded link for the table {table!r}. Use {' or '.join(NUM_MODES)}.")
    if not 0 <= index < NUM_MODES[table]:
        raise ValueError(f"{table} has no mode {index}. Use an index from 0 to {NUM_MODES[table] - 1}.")
    if table == "nr-table-1":
        return NrLink(f"MCS {index}", *NR_TABLE_1[index])
    return WifiLink(*WIFI_OFDM[index])

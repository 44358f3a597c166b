"""The RhythmLab dashboard: `streamlit run app.py`."""

from rhythm_app.shell import main

main()

"""The methods of Plotnikov and Erzin's paper."""

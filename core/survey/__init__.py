"""Makes a survey of what instruments recorded: set-ups, points, levelling lines and control.

In here a position is the complex number north + i·east, so that its phase is a bearing.
"""

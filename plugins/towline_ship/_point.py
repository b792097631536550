import towline
from towline import vector
from towline_ship._given_motion import GivenMotion


class Point(GivenMotion):
    """A point that is fixed or moves as it is told: a bollard, a quay, the carriage of a test tank."""

    position = towline.Parameter("m", "where it starts", dims="axis")
    velocity = towline.Parameter("m/s", "its steady velocity", dims="axis", default=[0, 0, 0])

    eye = towline.MotionPort("where lines are made fast")
    frame = towline.FramePort("the world's axes through that point, for further eyes")

    @towline.compiled
    def settle(self) -> None:
        self.hold_offset()
        self.place_eye(0.0)

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        self.follow_offset(duration)
        self.place_eye(time + duration)

    @towline.compiled
    def place_eye(self, time: float) -> None:
        self.frame.position = self.eye.position = (
            vector(self.position) + vector(self.velocity) * time + vector(self.offset)
        )
        self.frame.velocity = self.eye.velocity = vector(self.velocity) + vector(self.offset_velocity)

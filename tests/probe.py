"""A test's window on a running ROS graph."""

import time

import rclpy
from rclpy.executors import SingleThreadedExecutor

from warehouse.ros.wire.ports import Outlet, listen


class Probe:
    def __init__(self, domain):
        self.context = rclpy.Context()
        rclpy.init(args=[], context=self.context, domain_id=domain)
        self.node = rclpy.create_node("probe", context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self.context)

    def record(self, topic):
        """A list that fills with the topic's messages while the probe waits."""
        heard = []
        listen(self.node, topic, heard.append)
        return heard

    def outlet(self, topic):
        return Outlet(self.node, topic)

    def wait(self, condition, patience=240):
        """Spin until the condition holds. The limit only keeps a broken run from hanging."""
        deadline = time.monotonic() + patience
        while not (result := condition()):
            assert time.monotonic() < deadline, "the awaited condition never came"
            self.executor.spin_once(timeout_sec=0.05)
        return result

    def ask(self, request):
        """Repeat a request, which returns a future, and return the first answer. One is lost if
        its server has not yet discovered the probe."""
        answers = [request()]
        again = self.node.create_timer(1.0, lambda: answers.append(request()))
        [answer, *_] = self.wait(lambda: [answer for answer in answers if answer.done()])
        self.node.destroy_timer(again)
        return answer.result()

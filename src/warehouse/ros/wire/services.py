"""Each service's type and name. All but a robot's `perform` are the scheduler's."""

from warehouse_msgs import srv

SUBMIT = srv.SubmitTasks, "/fleet/submit_tasks"
LIST = srv.ListTasks, "/fleet/list_tasks"
CANCEL = srv.CancelTask, "/fleet/cancel_task"
CONFIRM = srv.ConfirmTask, "/fleet/confirm_task"
OPERATE = srv.Operate, "/fleet/operate"
READ_LOG = srv.ReadLog, "/fleet/read_log"
LOG_ORDER = srv.LogOrder, "/fleet/log_order"
SITE = srv.GetSite, "/fleet/get_site"
COPY_STATE = srv.CopyState, "/fleet/copy_state"
PERFORM = srv.PerformAction, "perform"
